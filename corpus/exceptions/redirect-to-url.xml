<redirect xmlns="urn:ietf:params:xml:ns:lost1"
    target="https://east.example/" source="ecrf.example"/>
