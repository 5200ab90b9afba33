<findService xmlns="urn:ietf:params:xml:ns:lost1" validateLocation="true">
  <location id="here" profile="civic">
    <civicAddress xmlns="urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr">
      <country>US</country>
      <A1>VT</A1>
      <A3>Burlington</A3>
      <RD>Church</RD>
      <HNO>149</HNO>
    </civicAddress>
  </location>
  <service>urn:service:sos</service>
  <asOf xmlns="urn:ietf:params:xml:ns:lostPlannedChange1">2027-01-01T00:00:00-05:00</asOf>
</findService>
