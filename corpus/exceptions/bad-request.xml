<errors xmlns="urn:ietf:params:xml:ns:lost1" source="ecrf.example">
  <badRequest message="The XML is cut short" xml:lang="en"/>
</errors>
