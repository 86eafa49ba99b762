<?xml version="1.0"?>
<!-- Makes the folder of Nereus's command names a ROS package, so that roslaunch finds roseus there. -->
<package format="2">
  <name>roseus</name>
  <version>1.7.5</version>
  <description>Nereus, standing in for roseus.</description>
  <maintainer email="none@nereus.invalid">The Nereus maintainers</maintainer>
  <license>That of Nereus</license>
</package>
