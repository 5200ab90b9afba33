<findServiceResponse xmlns="urn:ietf:params:xml:ns:lost1">
  <mapping expires="2027-03-01T00:00:00Z" lastUpdated="2026-09-01T08:30:00Z"
      source="ecrf.example" sourceId="vt-0412">
    <service>urn:service:sos</service>
    <uri>sip:psap@vt.example</uri>
    <uri>sips:psap@vt.example</uri>
    <serviceNumber>*77#</serviceNumber>
  </mapping>
  <path>
    <via source="ecrf.example"/>
  </path>
  <locationUsed id="here"/>
</findServiceResponse>
