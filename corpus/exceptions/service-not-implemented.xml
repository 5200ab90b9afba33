<errors xmlns="urn:ietf:params:xml:ns:lost1" source="ecrf.example">
  <serviceNotImplemented message="No such service here" xml:lang="en"/>
</errors>
