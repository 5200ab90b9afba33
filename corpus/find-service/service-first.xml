<findService xmlns="urn:ietf:params:xml:ns:lost1">
  <service>urn:service:sos</service>
  <location id="here" profile="geodetic-2d">
    <gml:Point xmlns:gml="http://www.opengis.net/gml"
        srsName="urn:ogc:def:crs:EPSG::4326">
      <gml:pos>44.4759 -73.2121</gml:pos>
    </gml:Point>
  </location>
</findService>
