<launch>
  <node pkg="roseus" type="roseus" name="talker" args="$(dirname)/talker.l"/>
  <node pkg="roseus" type="roseus" name="listener" args="$(dirname)/listener.l" output="screen"/>
</launch>
