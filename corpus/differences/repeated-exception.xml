<errors xmlns="urn:ietf:params:xml:ns:lost1" source="ecrf.example">
  <notFound/>
  <notFound/>
</errors>
