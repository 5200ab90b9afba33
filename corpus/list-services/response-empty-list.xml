<listServicesResponse xmlns="urn:ietf:params:xml:ns:lost1">
  <serviceList/>
  <path>
    <via source="ecrf.example"/>
  </path>
</listServicesResponse>
