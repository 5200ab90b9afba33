<findService xmlns="urn:ietf:params:xml:ns:lost1">
  <location id="here">
    <gml:Point xmlns:gml="http://www.opengis.net/gml"
        srsName="urn:ogc:def:crs:EPSG::4326">
      <gml:pos>44.4759 -73.2121</gml:pos>
    </gml:Point>
  </location>
  <service>urn:service:sos</service>
</findService>
