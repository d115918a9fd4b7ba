<nodelist dimensions="2" rootnodes="1">
  <node isroot="1"> <coord> 0 </coord> <coord> 0 </coord> </node>
  <node isroot="0"> <coord> -30 </coord> <coord> 40 </coord> </node>
</nodelist>
