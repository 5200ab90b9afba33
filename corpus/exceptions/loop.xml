<errors xmlns="urn:ietf:params:xml:ns:lost1" source="ecrf.example">
  <loop message="Already asked" xml:lang="en"/>
</errors>
