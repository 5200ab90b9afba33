<listServicesByLocationResponse xmlns="urn:ietf:params:xml:ns:lost1">
  <serviceList>urn:service:sos.fire urn:service:sos.police</serviceList>
  <locationUsed id="here"/>
</listServicesByLocationResponse>
