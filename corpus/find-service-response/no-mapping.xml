<findServiceResponse xmlns="urn:ietf:params:xml:ns:lost1">
  <path>
    <via source="ecrf.example"/>
  </path>
  <locationUsed id="here"/>
</findServiceResponse>
