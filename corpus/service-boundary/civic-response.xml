<getServiceBoundaryResponse xmlns="urn:ietf:params:xml:ns:lost1">
  <serviceBoundary profile="civic">
    <civicAddress xmlns="urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr">
      <country>US</country>
      <A1>VT</A1>
      <A3>Burlington</A3>
    </civicAddress>
  </serviceBoundary>
  <serviceBoundary profile="civic">
    <civicAddress xmlns="urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr">
      <country>US</country>
      <A1>VT</A1>
      <A3>Winooski</A3>
    </civicAddress>
  </serviceBoundary>
  <path>
    <via source="ecrf.example"/>
  </path>
</getServiceBoundaryResponse>
