<getServiceBoundary xmlns="urn:ietf:params:xml:ns:lost1"/>
