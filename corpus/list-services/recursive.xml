<listServices xmlns="urn:ietf:params:xml:ns:lost1" recursive="true">
  <service>urn:service:sos</service>
</listServices>
