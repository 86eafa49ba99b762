;;; The names that EusLisp's package GL exports, so that files which mention them can be read.
;;; The constants are OpenGL's. The functions are not defined.

(in-package "GL")

(do ((rest '(gl_2_bytes 5127 gl_2d 1536 gl_3_bytes 5128 gl_3d 1537 gl_3d_color 1538
             gl_3d_color_texture 1539 gl_4_bytes 5129 gl_4d_color_texture 1540 gl_accum 256
             gl_accum_alpha_bits 3419 gl_accum_blue_bits 3418 gl_accum_buffer_bit 512
             gl_accum_clear_value 2944 gl_accum_green_bits 3417 gl_accum_red_bits 3416 gl_add 260
             gl_all_attrib_bits 4294967295 gl_alpha 6406 gl_alpha_bias 3357 gl_alpha_bits 3413
             gl_alpha_scale 3356 gl_alpha_test 3008 gl_alpha_test_func 3009 gl_alpha_test_ref 3010
             gl_always 519 gl_ambient 4608 gl_ambient_and_diffuse 5634 gl_and 5377
             gl_and_inverted 5380 gl_and_reverse 5378 gl_attrib_stack_depth 2992
             gl_auto_normal 3456 gl_aux0 1033 gl_aux1 1034 gl_aux2 1035 gl_aux3 1036
             gl_aux_buffers 3072 gl_back 1029 gl_back_left 1026 gl_back_right 1027 gl_bitmap 6656
             gl_bitmap_token 1796 gl_blend 3042 gl_blend_dst 3040 gl_blend_src 3041 gl_blue 6405
             gl_blue_bias 3355 gl_blue_bits 3412 gl_blue_scale 3354 gl_byte 5120 gl_ccw 2305
             gl_clamp 10496 gl_clear 5376 gl_clip_plane0 12288 gl_clip_plane1 12289
             gl_clip_plane2 12290 gl_clip_plane3 12291 gl_clip_plane4 12292 gl_clip_plane5 12293
             gl_coeff 2560 gl_color 6144 gl_color_buffer_bit 16384 gl_color_clear_value 3106
             gl_color_index 6400 gl_color_indexes 5635 gl_color_material 2903
             gl_color_material_face 2901 gl_color_material_parameter 2902 gl_color_writemask 3107
             gl_compile 4864 gl_compile_and_execute 4865 gl_constant_attenuation 4615 gl_copy 5379
             gl_copy_inverted 5388 gl_copy_pixel_token 1798 gl_cull_face 2884
             gl_cull_face_mode 2885 gl_current_bit 1 gl_current_color 2816 gl_current_index 2817
             gl_current_normal 2818 gl_current_raster_color 2820 gl_current_raster_distance 2825
             gl_current_raster_index 2821 gl_current_raster_position 2823
             gl_current_raster_position_valid 2824 gl_current_raster_texture_coords 2822
             gl_current_texture_coords 2819 gl_cw 2304 gl_decal 8449 gl_decr 7683 gl_depth 6145
             gl_depth_bias 3359 gl_depth_bits 3414 gl_depth_buffer_bit 256
             gl_depth_clear_value 2931 gl_depth_component 6402 gl_depth_func 2932
             gl_depth_range 2928 gl_depth_scale 3358 gl_depth_test 2929 gl_depth_writemask 2930
             gl_diffuse 4609 gl_dither 3024 gl_domain 2562 gl_dont_care 4352 gl_doublebuffer 3122
             gl_draw_buffer 3073 gl_draw_pixel_token 1797 gl_dst_alpha 772 gl_dst_color 774
             gl_edge_flag 2883 gl_emission 5632 gl_enable_bit 8192 gl_equal 514 gl_equiv 5385
             gl_eval_bit 65536 gl_exp 2048 gl_exp2 2049 gl_extensions 7939 gl_eye_linear 9216
             gl_eye_plane 9474 gl_false 0 gl_fastest 4353 gl_feedback 7169 gl_fill 6914
             gl_flat 7424 gl_float 5126 gl_fog 2912 gl_fog_bit 128 gl_fog_color 2918
             gl_fog_density 2914 gl_fog_end 2916 gl_fog_hint 3156 gl_fog_index 2913
             gl_fog_mode 2917 gl_fog_start 2915 gl_front 1028 gl_front_and_back 1032
             gl_front_face 2886 gl_front_left 1024 gl_front_right 1025 gl_gequal 518 gl_greater 516
             gl_green 6404 gl_green_bias 3353 gl_green_bits 3411 gl_green_scale 3352
             gl_hint_bit 32768 gl_incr 7682 gl_index_bits 3409 gl_index_clear_value 3104
             gl_index_mode 3120 gl_index_offset 3347 gl_index_shift 3346 gl_index_writemask 3105
             gl_int 5124 gl_invalid_enum 1280 gl_invalid_operation 1282 gl_invalid_value 1281
             gl_invert 5386 gl_keep 7680 gl_left 1030 gl_lequal 515 gl_less 513 gl_light0 16384
             gl_light1 16385 gl_light2 16386 gl_light3 16387 gl_light4 16388 gl_light5 16389
             gl_light6 16390 gl_light7 16391 gl_light_model_ambient 2899
             gl_light_model_local_viewer 2897 gl_light_model_two_side 2898 gl_lighting 2896
             gl_lighting_bit 64 gl_line 6913 gl_line_bit 4 gl_line_loop 2 gl_line_reset_token 1799
             gl_line_smooth 2848 gl_line_smooth_hint 3154 gl_line_stipple 2852
             gl_line_stipple_pattern 2853 gl_line_stipple_repeat 2854 gl_line_strip 3
             gl_line_token 1794 gl_line_width 2849 gl_line_width_granularity 2851
             gl_line_width_range 2850 gl_linear 9729 gl_linear_attenuation 4616
             gl_linear_mipmap_linear 9987 gl_linear_mipmap_nearest 9985 gl_lines 1
             gl_list_base 2866 gl_list_bit 131072 gl_list_index 2867 gl_list_mode 2864 gl_load 257
             gl_logic_op 3057 gl_logic_op_mode 3056 gl_luminance 6409 gl_luminance_alpha 6410
             gl_map1_color_4 3472 gl_map1_grid_domain 3536 gl_map1_grid_segments 3537
             gl_map1_index 3473 gl_map1_normal 3474 gl_map1_texture_coord_1 3475
             gl_map1_texture_coord_2 3476 gl_map1_texture_coord_3 3477 gl_map1_texture_coord_4 3478
             gl_map1_vertex_3 3479 gl_map1_vertex_4 3480 gl_map2_color_4 3504
             gl_map2_grid_domain 3538 gl_map2_grid_segments 3539 gl_map2_index 3505
             gl_map2_normal 3506 gl_map2_texture_coord_1 3507 gl_map2_texture_coord_2 3508
             gl_map2_texture_coord_3 3509 gl_map2_texture_coord_4 3510 gl_map2_vertex_3 3511
             gl_map2_vertex_4 3512 gl_map_color 3344 gl_map_stencil 3345 gl_matrix_mode 2976
             gl_max_attrib_stack_depth 3381 gl_max_clip_planes 3378 gl_max_eval_order 3376
             gl_max_lights 3377 gl_max_list_nesting 2865 gl_max_modelview_stack_depth 3382
             gl_max_name_stack_depth 3383 gl_max_pixel_map_table 3380
             gl_max_projection_stack_depth 3384 gl_max_texture_size 3379
             gl_max_texture_stack_depth 3385 gl_max_viewport_dims 3386 gl_modelview 5888
             gl_modelview_matrix 2982 gl_modelview_stack_depth 2979 gl_modulate 8448 gl_mult 259
             gl_name_stack_depth 3440 gl_nand 5390 gl_nearest 9728 gl_nearest_mipmap_linear 9986
             gl_nearest_mipmap_nearest 9984 gl_never 512 gl_nicest 4354 gl_no_error 0 gl_none 0
             gl_noop 5381 gl_nor 5384 gl_normalize 2977 gl_notequal 517 gl_object_linear 9217
             gl_object_plane 9473 gl_one 1 gl_one_minus_dst_alpha 773 gl_one_minus_dst_color 775
             gl_one_minus_src_alpha 771 gl_one_minus_src_color 769 gl_or 5383 gl_or_inverted 5389
             gl_or_reverse 5387 gl_order 2561 gl_out_of_memory 1285 gl_pack_alignment 3333
             gl_pack_lsb_first 3329 gl_pack_row_length 3330 gl_pack_skip_pixels 3332
             gl_pack_skip_rows 3331 gl_pack_swap_bytes 3328 gl_pass_through_token 1792
             gl_perspective_correction_hint 3152 gl_pixel_map_a_to_a 3193
             gl_pixel_map_a_to_a_size 3257 gl_pixel_map_b_to_b 3192 gl_pixel_map_b_to_b_size 3256
             gl_pixel_map_g_to_g 3191 gl_pixel_map_g_to_g_size 3255 gl_pixel_map_i_to_a 3189
             gl_pixel_map_i_to_a_size 3253 gl_pixel_map_i_to_b 3188 gl_pixel_map_i_to_b_size 3252
             gl_pixel_map_i_to_g 3187 gl_pixel_map_i_to_g_size 3251 gl_pixel_map_i_to_i 3184
             gl_pixel_map_i_to_i_size 3248 gl_pixel_map_i_to_r 3186 gl_pixel_map_i_to_r_size 3250
             gl_pixel_map_r_to_r 3190 gl_pixel_map_r_to_r_size 3254 gl_pixel_map_s_to_s 3185
             gl_pixel_map_s_to_s_size 3249 gl_pixel_mode_bit 32 gl_point 6912 gl_point_bit 2
             gl_point_size 2833 gl_point_size_granularity 2835 gl_point_size_range 2834
             gl_point_smooth 2832 gl_point_smooth_hint 3153 gl_point_token 1793 gl_points 0
             gl_polygon 9 gl_polygon_bit 8 gl_polygon_mode 2880 gl_polygon_smooth 2881
             gl_polygon_smooth_hint 3155 gl_polygon_stipple 2882 gl_polygon_stipple_bit 16
             gl_polygon_token 1795 gl_position 4611 gl_projection 5889 gl_projection_matrix 2983
             gl_projection_stack_depth 2980 gl_q 8195 gl_quad_strip 8 gl_quadratic_attenuation 4617
             gl_quads 7 gl_r 8194 gl_read_buffer 3074 gl_red 6403 gl_red_bias 3349 gl_red_bits 3410
             gl_red_scale 3348 gl_render 7168 gl_render_mode 3136 gl_renderer 7937 gl_repeat 10497
             gl_replace 7681 gl_return 258 gl_rgb 6407 gl_rgba 6408 gl_rgba_mode 3121 gl_right 1031
             gl_s 8192 gl_scissor_bit 524288 gl_scissor_box 3088 gl_scissor_test 3089
             gl_select 7170 gl_set 5391 gl_shade_model 2900 gl_shininess 5633 gl_short 5122
             gl_smooth 7425 gl_specular 4610 gl_sphere_map 9218 gl_spot_cutoff 4614
             gl_spot_direction 4612 gl_spot_exponent 4613 gl_src_alpha 770
             gl_src_alpha_saturate 776 gl_src_color 768 gl_stack_overflow 1283
             gl_stack_underflow 1284 gl_stencil 6146 gl_stencil_bits 3415
             gl_stencil_buffer_bit 1024 gl_stencil_clear_value 2961 gl_stencil_fail 2964
             gl_stencil_func 2962 gl_stencil_index 6401 gl_stencil_pass_depth_fail 2965
             gl_stencil_pass_depth_pass 2966 gl_stencil_ref 2967 gl_stencil_test 2960
             gl_stencil_value_mask 2963 gl_stencil_writemask 2968 gl_stereo 3123
             gl_subpixel_bits 3408 gl_t 8193 gl_texture 5890 gl_texture_1d 3552 gl_texture_2d 3553
             gl_texture_bit 262144 gl_texture_border 4101 gl_texture_border_color 4100
             gl_texture_components 4099 gl_texture_env 8960 gl_texture_env_color 8705
             gl_texture_env_mode 8704 gl_texture_gen_mode 9472 gl_texture_gen_q 3171
             gl_texture_gen_r 3170 gl_texture_gen_s 3168 gl_texture_gen_t 3169
             gl_texture_height 4097 gl_texture_mag_filter 10240 gl_texture_matrix 2984
             gl_texture_min_filter 10241 gl_texture_stack_depth 2981 gl_texture_width 4096
             gl_texture_wrap_s 10242 gl_texture_wrap_t 10243 gl_transform_bit 4096
             gl_triangle_fan 6 gl_triangle_strip 5 gl_triangles 4 gl_true 1
             gl_unpack_alignment 3317 gl_unpack_lsb_first 3313 gl_unpack_row_length 3314
             gl_unpack_skip_pixels 3316 gl_unpack_skip_rows 3315 gl_unpack_swap_bytes 3312
             gl_unsigned_byte 5121 gl_unsigned_int 5125 gl_unsigned_short 5123 gl_vendor 7936
             gl_version 7938 gl_viewport 2978 gl_viewport_bit 2048 gl_xor 5382 gl_zero 0
             gl_zoom_x 3350 gl_zoom_y 3351 glu_auto_load_matrix 100200 glu_begin 100100
             glu_ccw 100121 glu_culling 100201 glu_cw 100120 glu_display_mode 100204
             glu_edge_flag 100104 glu_end 100102 glu_error 100103 glu_exterior 100123 glu_false 0
             glu_fill 100012 glu_flat 100001 glu_inside 100021 glu_interior 100122
             glu_invalid_enum 100900 glu_invalid_value 100901 glu_line 100011
             glu_map1_trim_2 100210 glu_map1_trim_3 100211 glu_none 100002 glu_nurbs_error1 100251
             glu_nurbs_error10 100260 glu_nurbs_error11 100261 glu_nurbs_error12 100262
             glu_nurbs_error13 100263 glu_nurbs_error14 100264 glu_nurbs_error15 100265
             glu_nurbs_error16 100266 glu_nurbs_error17 100267 glu_nurbs_error18 100268
             glu_nurbs_error19 100269 glu_nurbs_error2 100252 glu_nurbs_error20 100270
             glu_nurbs_error21 100271 glu_nurbs_error22 100272 glu_nurbs_error23 100273
             glu_nurbs_error24 100274 glu_nurbs_error25 100275 glu_nurbs_error26 100276
             glu_nurbs_error27 100277 glu_nurbs_error28 100278 glu_nurbs_error29 100279
             glu_nurbs_error3 100253 glu_nurbs_error30 100280 glu_nurbs_error31 100281
             glu_nurbs_error32 100282 glu_nurbs_error33 100283 glu_nurbs_error34 100284
             glu_nurbs_error35 100285 glu_nurbs_error36 100286 glu_nurbs_error37 100287
             glu_nurbs_error4 100254 glu_nurbs_error5 100255 glu_nurbs_error6 100256
             glu_nurbs_error7 100257 glu_nurbs_error8 100258 glu_nurbs_error9 100259
             glu_out_of_memory 100902 glu_outline_patch 100241 glu_outline_polygon 100240
             glu_outside 100020 glu_point 100010 glu_sampling_tolerance 100203
             glu_silhouette 100013 glu_smooth 100000 glu_tess_error1 100151 glu_tess_error2 100152
             glu_tess_error3 100153 glu_tess_error4 100154 glu_tess_error5 100155
             glu_tess_error6 100156 glu_tess_error7 100157 glu_tess_error8 100158 glu_true 1
             glu_unknown 100124 glu_vertex 100101 glx_accum_alpha_size 17 glx_accum_blue_size 16
             glx_accum_green_size 15 glx_accum_red_size 14 glx_alpha_size 11 glx_aux_buffers 7
             glx_bad_attribute 2 glx_bad_screen 1 glx_bad_visual 4 glx_blue_size 10
             glx_buffer_size 2 glx_depth_size 12 glx_doublebuffer 5 glx_green_size 9 glx_level 3
             glx_no_extension 3 glx_red_size 8 glx_rgba 4 glx_stencil_size 13 glx_stereo 6
             glx_use_gl 1)
           (cddr rest)))
    ((null rest))
  (export (car rest))
  (lisp::define-global (car rest) (cadr rest) t))

(export '(alloctessinfo append-image auxsetonecolorfv auxsolidboxfv auxsolidconefv auxsolidcubefv
          auxsolidcylinderfv auxsolidoctahedronfv auxsolidspherefv auxsolidteapotfv auxsolidtorusfv
          auxwireicosahedronfv auxwirespherefv draw-body draw-face eglgetstring
          gl_color_attachment0 gl_color_attachment1 gl_color_attachment10 gl_color_attachment11
          gl_color_attachment12 gl_color_attachment13 gl_color_attachment14 gl_color_attachment15
          gl_color_attachment16 gl_color_attachment17 gl_color_attachment18 gl_color_attachment19
          gl_color_attachment2 gl_color_attachment20 gl_color_attachment21 gl_color_attachment22
          gl_color_attachment23 gl_color_attachment24 gl_color_attachment25 gl_color_attachment26
          gl_color_attachment27 gl_color_attachment28 gl_color_attachment29 gl_color_attachment3
          gl_color_attachment30 gl_color_attachment31 gl_color_attachment4 gl_color_attachment5
          gl_color_attachment6 gl_color_attachment7 gl_color_attachment8 gl_color_attachment9
          gl_depth_attachment gl_stencil_attachment glaccum glaccumfv glalphafunc glbegin
          glbindtextureext glbitmap glbitmapfv glblendfunc glcalllist glcalllists glclear
          glclearaccum glclearaccumfv glclearcolor glclearcolorfv glcleardepth glclearindex
          glclearindexfv glclearstencil glclipplane glclipplanef glcolor3b glcolor3bv glcolor3d
          glcolor3dv glcolor3f glcolor3fv glcolor3i glcolor3iv glcolor3s glcolor3sv glcolor3ub
          glcolor3ubv glcolor3ui glcolor3uiv glcolor3us glcolor3usv glcolor4b glcolor4bv glcolor4d
          glcolor4dv glcolor4f glcolor4fv glcolor4i glcolor4iv glcolor4s glcolor4sv glcolor4ub
          glcolor4ubv glcolor4ui glcolor4uiv glcolor4us glcolor4usv glcolormask glcolormaterial
          glcopypixels glcullface gldeletelists gldepthfunc gldepthmask gldepthrange gldepthrangefv
          gldisable gldraw gldrawbuffer gldrawpixels gledgeflag gledgeflagv glenable glend
          glendlist glevalcoord1d glevalcoord1dv glevalcoord1f glevalcoord1fv glevalcoord2d
          glevalcoord2dv glevalcoord2f glevalcoord2fv glevalmesh1 glevalmesh2 glevalpoint1
          glevalpoint2 glfeedbackbuffer glfinish glflush glfogf glfogfv glfogi glfogiv glfrontface
          glfrustum glfrustumfv glgenlists glgentexturesext glgetbooleanv glgetclipplane
          glgetdoublev glgeterror glgetfloatv glgetintegerv glgetlightfv glgetlightiv glgetmapdv
          glgetmapfv glgetmapiv glgetmaterialfv glgetmaterialiv glgetpixelmapfv glgetpixelmapuiv
          glgetpixelmapusv glgetpolygonstipple glgetstring glgettexenvfv glgettexenviv
          glgettexgendv glgettexgenfv glgettexgeniv glgetteximage glgettexlevelparameterfv
          glgettexlevelparameteriv glgettexparameterfv glgettexparameteriv glhint glindexd
          glindexdv glindexf glindexfv glindexi glindexiv glindexmask glindexs glindexsv
          glinitnames glisenabled glislist gllightf gllightfv gllighti gllightiv gllightmodelf
          gllightmodelfv gllightmodeli gllightmodeliv gllinestipple gllinewidth gllinewidthd
          gllistbase glloadidentity glloadmatrixd glloadmatrixf glloadname gllogicop glmap1d
          glmap1f glmap1fv glmap2d glmap2f glmap2fv glmapgrid1d glmapgrid1f glmapgrid2d glmapgrid2f
          glmapgrid2fv glmaterialf glmaterialfv glmateriali glmaterialiv glmatrixmode glmultmatrixd
          glmultmatrixf glnewlist glnormal3b glnormal3bv glnormal3d glnormal3dv glnormal3f
          glnormal3fv glnormal3i glnormal3iv glnormal3s glnormal3sv glortho glortho6f glorthofv
          glpassthrough glpixelmapfv glpixelmapuiv glpixelmapusv glpixelstoref glpixelstorei
          glpixeltransferf glpixeltransferi glpixelzoom glpointsize glpointsized glpointsizefv
          glpolygonmode glpolygonoffsetextfv glpolygonstipple glpopattrib glpopmatrix glpopname
          glpushattrib glpushmatrix glpushname glrasterpos2d glrasterpos2dv glrasterpos2f
          glrasterpos2fv glrasterpos2i glrasterpos2iv glrasterpos2s glrasterpos2sv glrasterpos3d
          glrasterpos3dv glrasterpos3f glrasterpos3fv glrasterpos3i glrasterpos3iv glrasterpos3s
          glrasterpos3sv glrasterpos4d glrasterpos4dv glrasterpos4f glrasterpos4fv glrasterpos4i
          glrasterpos4iv glrasterpos4s glrasterpos4sv glreadbuffer glreadpixels glrectd glrectdv
          glrectf glrectfv glrecti glrectiv glrects glrectsv glrendermode glrotated glrotatef
          glrotatefv glscaled glscalef glscalefv glscissor glselectbuffer glshademodel
          glstencilfunc glstencilmask glstencilop gltexcoord1d gltexcoord1dv gltexcoord1f
          gltexcoord1fv gltexcoord1i gltexcoord1iv gltexcoord1s gltexcoord1sv gltexcoord2d
          gltexcoord2dv gltexcoord2f gltexcoord2fv gltexcoord2i gltexcoord2iv gltexcoord2s
          gltexcoord2sv gltexcoord3d gltexcoord3dv gltexcoord3f gltexcoord3fv gltexcoord3i
          gltexcoord3iv gltexcoord3s gltexcoord3sv gltexcoord4d gltexcoord4dv gltexcoord4f
          gltexcoord4fv gltexcoord4i gltexcoord4iv gltexcoord4s gltexcoord4sv gltexenvf gltexenvfv
          gltexenvi gltexenviv gltexgend gltexgendv gltexgenf gltexgenfv gltexgeni gltexgeniv
          glteximage1d glteximage2d gltexparameterf gltexparameterfv gltexparameteri
          gltexparameteriv gltranslated gltranslatef gltranslatefv glubegincurve glubeginpolygon
          glubeginsurface glubegintrim glubuild1dmipmaps glubuild2dmipmaps glucylinder
          gludeletenurbsrenderer gludeletequadric gludeletetess gludisk gludiskfv gluendcurve
          gluendpolygon gluendsurface gluendtrim gluerrorstring glugetnurbsproperty
          gluloadsamplingmatrices glulookat glulookatfv glunewnurbsrenderer glunewquadric
          glunewtess glunextcontour glunurbscallback glunurbscurve glunurbsproperty
          glunurbspropertyd glunurbspropertyfv glunurbssurface gluortho2d gluortho2dfv
          glupartialdisk glupartialdiskfv gluperspective gluperspectivefv glupickmatrix gluproject
          glupwlcurve gluquadriccallback gluquadricdrawstyle gluquadricnormals
          gluquadricorientation gluquadrictexture gluscaleimage glusphere glutessbegincontour
          glutessbeginpolygon glutesscallback glutesscallbackl glutessendcontour glutessendpolygon
          glutessvertex gluunproject glvertex2d glvertex2dv glvertex2f glvertex2fv glvertex2i
          glvertex2iv glvertex2s glvertex2sv glvertex3d glvertex3dv glvertex3f glvertex3fv
          glvertex3i glvertex3iv glvertex3s glvertex3sv glvertex4d glvertex4dv glvertex4f
          glvertex4fv glvertex4i glvertex4iv glvertex4s glvertex4sv glviewport glxbadcontext
          glxbadcontextstate glxbadcontexttag glxbadcurrentwindow glxbaddrawable glxbadlargerequest
          glxbadpixmap glxbadrenderrequest glxchoosevisual glxcopycontext glxcreatecontext
          glxcreateglxpixmap glxdestroycontext glxdestroyglxpixmap glxgetconfig
          glxgetcurrentcontext glxgetcurrentdrawable glxisdirect glxmakecurrent glxqueryextension
          glxqueryversion glxswapbuffers glxunsupportedprivaterequest glxusexfont glxwaitgl
          glxwaitx load-texture-file make-cube-with-texture probe-extension tess_vertex_cb))
