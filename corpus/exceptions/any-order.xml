<errors xmlns="urn:ietf:params:xml:ns:lost1" source="ecrf.example">
  <serverTimeout/>
  <badRequest/>
  <x:trace xmlns:x="urn:example:trace" hops="2"/>
</errors>
