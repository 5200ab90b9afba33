<errors xmlns="urn:ietf:params:xml:ns:lost1" source="ecrf.example">
  <forbidden message="Unknown client" xml:lang="en"/>
</errors>
