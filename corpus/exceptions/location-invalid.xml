<errors xmlns="urn:ietf:params:xml:ns:lost1" source="ecrf.example">
  <locationInvalid message="Latitude out of range" xml:lang="en"/>
</errors>
