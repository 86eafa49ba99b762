check_PROGRAMS += test/unit/base/base_draft
test_unit_base_base_draft_LDADD = $(UNIT_LIBS)
check_PROGRAMS += test/unit/base/base_map
test_unit_base_base_map_LDADD = $(UNIT_LIBS)
check_PROGRAMS += test/unit/base/base_wide_text
test_unit_base_base_wide_text_LDADD = $(UNIT_LIBS)
check_PROGRAMS += test/unit/base/base_xml
test_unit_base_base_xml_LDADD = $(UNIT_LIBS)
