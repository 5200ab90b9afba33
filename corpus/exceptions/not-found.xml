<errors xmlns="urn:ietf:params:xml:ns:lost1" source="ecrf.example">
  <notFound message="Outside our area" xml:lang="en"/>
</errors>
