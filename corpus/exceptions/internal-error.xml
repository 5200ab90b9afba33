<errors xmlns="urn:ietf:params:xml:ns:lost1" source="ecrf.example">
  <internalError message="The database is down" xml:lang="en"/>
</errors>
