<getServiceBoundary xmlns="urn:ietf:params:xml:ns:lost1"
    key="5be1c0de77aa4f0c9d3e61b2a8f40c19"/>
