<errors xmlns="urn:ietf:params:xml:ns:lost1" source="ecrf.example">
  <serverTimeout message="No answer upstream" xml:lang="en"/>
</errors>
