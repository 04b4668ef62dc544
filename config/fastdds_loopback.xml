<?xml version="1.0" encoding="UTF-8"?>
<!-- Fast DDS on this machine only, by UDP and not by shared memory. See docs/stacks.md.

     Use it with ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST. That setting always adds the shared-memory
     transport, but no peer uses it for a node that names only a UDP address of its own. -->
<profiles xmlns="http://www.eprosima.com">
  <participant profile_name="loopback" is_default_profile="true">
    <rtps>
      <defaultUnicastLocatorList>
        <locator><udpv4><address>127.0.0.1</address></udpv4></locator>
      </defaultUnicastLocatorList>
    </rtps>
  </participant>
</profiles>
