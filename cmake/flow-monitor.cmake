# The library does not use FlowMonitor. Where ns-3 has it, programs that link pim get it too, and a
# suite checks its counts. ns-3 would take a mention in CMakeLists.txt for a dependency.
if(TARGET "${libflow-monitor}" OR EXISTS "${libflow-monitor}")
  target_link_libraries(${libpim} INTERFACE "${libflow-monitor}")
  set_property(SOURCE test/pim-device-test-suite.cc
               PROPERTY COMPILE_DEFINITIONS PIM_HAVE_FLOW_MONITOR)
endif()
