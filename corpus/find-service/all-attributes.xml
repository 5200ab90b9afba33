<findService xmlns="urn:ietf:params:xml:ns:lost1"
    recursive="true" serviceBoundary="value" validateLocation="true">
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
</findService>
