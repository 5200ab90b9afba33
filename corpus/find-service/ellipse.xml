<findService xmlns="urn:ietf:params:xml:ns:lost1">
  <location id="here" profile="geodetic-2d">
    <gs:Ellipse xmlns:gs="http://www.opengis.net/pidflo/1.0"
        xmlns:gml="http://www.opengis.net/gml"
        srsName="urn:ogc:def:crs:EPSG::4326">
      <gml:pos>44.4759 -73.2121</gml:pos>
      <gs:semiMajorAxis uom="urn:ogc:def:uom:EPSG::9001">80</gs:semiMajorAxis>
      <gs:semiMinorAxis uom="urn:ogc:def:uom:EPSG::9001">30</gs:semiMinorAxis>
      <gs:orientation uom="urn:ogc:def:uom:EPSG::9102">15</gs:orientation>
    </gs:Ellipse>
  </location>
  <service>urn:service:sos</service>
</findService>
