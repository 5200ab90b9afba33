<findServiceResponse xmlns="urn:ietf:params:xml:ns:lost1">
  <mapping expires="NO-CACHE" lastUpdated="2026-09-01T08:30:00Z"
      source="ecrf.example" sourceId="vt-0412">
    <service>urn:service:sos</service>
    <uri>sip:psap@vt.example</uri>
  </mapping>
  <locationValidation xmlns:ca="urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr">
    <valid>ca:country ca:A1 ca:A3</valid>
  </locationValidation>
  <path>
    <via source="ecrf.example"/>
  </path>
  <asOf xmlns="urn:ietf:params:xml:ns:lostPlannedChange1">2027-01-01T00:00:00-05:00</asOf>
  <locationUsed id="here"/>
</findServiceResponse>
