<errors xmlns="urn:ietf:params:xml:ns:lost1" source="ecrf.example">
  <SRSInvalid message="Use EPSG 4326" xml:lang="en"/>
</errors>
