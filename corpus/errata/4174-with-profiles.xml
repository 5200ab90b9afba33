<errors xmlns="urn:ietf:params:xml:ns:lost1" source="ecrf.example">
  <locationProfileUnrecognized unsupportedProfiles="building"/>
</errors>
