<findService xmlns="urn:ietf:params:xml:ns:lost1">
  <service>urn:service:sos</service>
</findService>
