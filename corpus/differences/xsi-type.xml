<errors xmlns="urn:ietf:params:xml:ns:lost1" source="ecrf.example">
  <notFound xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
      xsi:type="basicException"/>
</errors>
