<findService xmlns="urn:ietf:params:xml:ns:lost1">
  <location id="here" profile="geodetic-2d">44.4759 -73.2121</location>
  <service>urn:service:sos</service>
</findService>
