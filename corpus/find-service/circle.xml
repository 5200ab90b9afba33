<findService xmlns="urn:ietf:params:xml:ns:lost1">
  <location id="here" profile="geodetic-2d">
    <gs:Circle xmlns:gs="http://www.opengis.net/pidflo/1.0"
        xmlns:gml="http://www.opengis.net/gml"
        srsName="urn:ogc:def:crs:EPSG::4326">
      <gml:pos>44.4759 -73.2121</gml:pos>
      <gs:radius uom="urn:ogc:def:uom:EPSG::9001">35</gs:radius>
    </gs:Circle>
  </location>
  <service>urn:service:sos</service>
</findService>
