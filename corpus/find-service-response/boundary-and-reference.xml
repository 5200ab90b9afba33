<findServiceResponse xmlns="urn:ietf:params:xml:ns:lost1">
  <mapping expires="2027-03-01T00:00:00Z" lastUpdated="2026-09-01T08:30:00Z"
      source="ecrf.example" sourceId="vt-0412">
    <service>urn:service:sos</service>
    <serviceBoundary profile="geodetic-2d">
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
    </serviceBoundary>
    <serviceBoundaryReference source="ecrf.example"
        key="5be1c0de77aa4f0c9d3e61b2a8f40c19"/>
    <uri>sip:psap@vt.example</uri>
  </mapping>
  <path>
    <via source="ecrf.example"/>
  </path>
  <locationUsed id="here"/>
</findServiceResponse>
