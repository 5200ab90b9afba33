<redirect xmlns="urn:ietf:params:xml:ns:lost1"
    target="east.example" source="ecrf.example" xml:lang="en"/>
