<errors xmlns="urn:ietf:params:xml:ns:lost1" source="ecrf.example">
  <locationProfileUnrecognized message="Send geodetic-2d or civic" xml:lang="en"/>
</errors>
