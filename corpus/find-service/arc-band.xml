<findService xmlns="urn:ietf:params:xml:ns:lost1">
  <location id="here" profile="geodetic-2d">
    <gs:ArcBand xmlns:gs="http://www.opengis.net/pidflo/1.0"
        xmlns:gml="http://www.opengis.net/gml"
        srsName="urn:ogc:def:crs:EPSG::4326">
      <gml:pos>44.4759 -73.2121</gml:pos>
      <gs:innerRadius uom="urn:ogc:def:uom:EPSG::9001">500</gs:innerRadius>
      <gs:outerRadius uom="urn:ogc:def:uom:EPSG::9001">900</gs:outerRadius>
      <gs:startAngle uom="urn:ogc:def:uom:EPSG::9102">40</gs:startAngle>
      <gs:openingAngle uom="urn:ogc:def:uom:EPSG::9102">120</gs:openingAngle>
    </gs:ArcBand>
  </location>
  <service>urn:service:sos</service>
</findService>
