<errors xmlns="urn:ietf:params:xml:ns:lost1" source="ecrf.example">
  <serverError message="Unreadable answer upstream" xml:lang="en"/>
</errors>
