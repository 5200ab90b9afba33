<findService xmlns="urn:ietf:params:xml:ns:lost1">
  <location id="here" profile="geodetic-2d">
    <gml:Polygon xmlns:gml="http://www.opengis.net/gml"
        srsName="urn:ogc:def:crs:EPSG::4326">
      <gml:exterior>
        <gml:LinearRing>
          <gml:pos>44.45 -73.23</gml:pos>
          <gml:pos>44.45 -73.18</gml:pos>
          <gml:pos>44.53 -73.23</gml:pos>
          <gml:pos>44.45 -73.23</gml:pos>
        </gml:LinearRing>
      </gml:exterior>
    </gml:Polygon>
  </location>
  <service>urn:service:sos</service>
</findService>
