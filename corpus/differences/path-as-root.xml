<path xmlns="urn:ietf:params:xml:ns:lost1">
  <via source="ecrf.example"/>
</path>
