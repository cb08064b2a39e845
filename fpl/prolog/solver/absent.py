"""What ISO Prolog or SWI-Prolog has and the solver lacks, as `name/arities`.

These are refused. An existence error would let `catch` turn the lack into a wrong answer.
"""

import re

PREDICATES_ELSEWHERE = """
>>/7,8,9 ?=/2 abort/0 absolute_file_name/2,3 access_file/2 add_edges/3 add_nb_set/2,3 add_to_heap/4
add_vertices/3 aggregate/3,4 aggregate_all/4 alpha_to_lower/3 append/1 at_end_of_stream/0,1 at_halt/1 atom/3
atom_prefix/2 atomic_concat/3 atomics_to_string/2,3 attvar/1 blank/2 blanks/2 blanks_to_nl/2 blob/2
bounded_number/3 break/0 byte_count/2 call_cleanup/2,3 call_continuation/1 call_dcg/3 call_nth/2
call_residue_vars/2 call_with_depth_limit/3 call_with_inference_limit/3 call_with_time_limit/2 cancel_halt/1
catch_with_backtrace/3 char_conversion/2 character_count/2 checklist/2 clause_property/2 collation_key/2
compile_aux_clauses/1 compile_predicates/1 compiling/0 complement/2 compose/3 compound_name_arguments/3
compound_name_arity/3 concat/3 connect_ugraph/3 contains_term/2 contains_var/2 context_module/1
copy_predicate_clauses/2 copy_stream_data/2,3 copy_term/3,4 copy_term_nat/2,4 create_prolog_flag/3
current_arithmetic_function/1 current_atom/1 current_char_conversion/2 current_flag/1 current_functor/2
current_input/1 current_key/1 current_module/1 current_output/1 current_prolog_flag/2 current_type/3
date_time_stamp/2 dcg_translate_rule/2,4 debug/1,3 debug_message_context/1 debugging/1,2 default_module/2
del_assoc/4 del_attr/2 del_attrs/1 del_edges/3 del_max_assoc/4 del_min_assoc/4 del_vertices/3
delete_directory/1 delete_file/1 delete_from_heap/4 det/1 deterministic/1 digit/3 digits/3 directory_files/2
discontiguous/1 distinct/1,2 divmod/4 duplicate_term/2 edges/2 empty_heap/1 empty_nb_set/1 ensure_loaded/1
eol/2 eos/2 existence_error/2,3 exists_directory/1 exists_file/1 exists_source/1,2 expand_file_name/2
expand_file_search_path/2 expand_goal/2,4 expand_term/2,4 export/1 file_base_name/2 file_directory_name/2
file_name_extension/3 fill_buffer/1 findnsols/4,5 float/3 float_class/2 float_parts/4 flush_output/1 foldl/6,7
foldsubterms/4,5 foreach/2 format_predicate/2 format_time/3,4 free_of_term/2 free_of_var/2 free_variables/4
frozen/2 functor/4 garbage_collect/0 garbage_collect_atoms/0 garbage_collect_clauses/0 gen_assoc/3
gen_nb_set/2 get_assoc/5 get_attrs/2 get_byte/1,2 get_flag/2 get_from_heap/4 get_single_char/1
get_string_code/3 getrand/1 group_by/4 heap_size/2 heap_to_list/2 import/1 initialization/1,2 initialize/0
instance/2 integer/3 is_absolute_file_name/1 is_alnum/1 is_alpha/1 is_assoc/1 is_digit/1,2 is_heap/1
is_lambda/1 is_lower/1 is_most_general_term/1 is_of_type/2 is_ordset/1 is_punct/1 is_rbtree/1 is_space/1
is_stream/1 is_upper/1 lambda_calls/2,3 leash/1 limit/2 line_count/2 line_position/2 list_debug_topics/0,1
list_to_heap/2 list_to_rbtree/2 load_files/1,2 make_directory/1 map_assoc/2,3 mapargs/3 mapsubterms/3
mapsubterms_var/3 max_assoc/3 max_member/3 max_var_number/3 maybe/0,1,2 merge/3 merge_heaps/3 merge_options/3
message_to_string/2 meta_options/3 meta_predicate/1 min_assoc/3 min_member/3 min_of_heap/3,5 module/1
module_property/2 module_transparent/1 multifile/1 nb_current/2 nb_delete/1 nb_linkarg/3 nb_linkval/2
nb_set_to_list/2 neighbors/3 neighbours/3 nl/1 nodebug/1 non_terminal/1 nonblank/3 nonblanks/3 nonground/2
noprotocol/0 normalize_space/2 not_exists/1 notrace/0,1 nth_clause/3 nth_integer_root_and_remainder/4 number/3
numbervars/1,4 occurrences_of_term/3 occurrences_of_var/3 offset/2 on_signal/3 open_null_stream/1
open_string/2 option/2,3 ord_empty/1 ord_intersect/2,3 ord_intersection/2,4 ord_list_to_assoc/2
ord_list_to_rbtree/2 ord_selectchk/3 ord_seteq/2 ord_symdiff/3 ord_union/2,4 order_by/2 partition/5
peek_byte/1,2 peek_string/3 permission_error/3 portray_clause/1,2 print/2 print_message/2
print_message_lines/3 print_toplevel_variables/0 prolog/0 prompt/2 prompt1/1 proper_length/2 public/1 put/2
put_attrs/2 put_byte/1,2 put_char/2 put_code/1,2 qcompile/1,2 random_numlist/4 random_perm2/4
random_property/1 random_select/3 random_subseq/3 randseq/3 randset/3 rational/1,3 rb_apply/4 rb_clone/3
rb_del_max/4 rb_del_min/4 rb_delete/3,4 rb_empty/1 rb_fold/4 rb_in/3 rb_insert/4 rb_insert_new/4 rb_keys/2
rb_lookup/3 rb_map/2,3 rb_max/3 rb_min/3 rb_new/1 rb_next/4 rb_partial_map/4 rb_previous/4 rb_size/2
rb_update/4,5 rb_visit/2 reachable/3 read_clause/3 read_file_to_codes/3 read_file_to_string/3
read_file_to_terms/3 read_link/3 read_stream_to_codes/2,3 read_string/3,5 read_term_with_history/2
redefine_system_predicate/1 reduced/1,3 reexport/1,2 remainder/3 rename_file/2 representation_error/1
require/1 reset/3 residual_goals/1 resource_error/1 rule/2,3 same_file/2 same_functor/2,3,4 same_term/2
scanl/4,5,6,7 seeing/1 seek/4 select_option/3,4 selectchk/4 set_end_of_stream/1 set_flag/2 set_locale/1
set_module/1 set_prolog_flag/2 set_prolog_gc_thread/1 set_prolog_stack/2 set_random/1 set_stream/2
set_stream_position/2 setenv/2 setlocale/3 setrand/1 setup_call_catcher_cleanup/4 setup_call_cleanup/3 shift/1
shift_for_copy/1 singleton_heap/3 size_abstract_term/3 size_file/2 size_nb_set/2 skip/1,2 sleep/1 snapshot/1
source_file/1,2 source_file_property/2 source_location/2 stamp_date_time/3 stream_pair/3
stream_position_data/3 stream_property/2 string_bytes/3 string_without/4 strip_module/3 style_check/1
sub_atom_icasechk/3 sub_term/2 sub_term_shared_variables/3 sub_var/2 sublist/3 subsumes/2 subsumes_chk/2
syntax_error/1 tab/2 telling/1 term_attvars/2 term_factorized/3 term_hash/2,4 term_singletons/2 term_size/2
term_subsumer/3 term_variables/3 text_to_string/2 time_file/2 tmp_file/2 tmp_file_stream/3 top_sort/2,3
trace/0 tracing/0 transitive_closure/2 transpose_ugraph/2 ugraph_union/3 undo/1 unifiable/3
uninstantiation_error/1 unload_file/1 unsetenv/1 untable/1 unwrap_predicate/2 var_number/2 var_property/2
variant/2 variant_hash/2 variant_sha1/2 varnumbers/2,3 varnumbers_names/3 version/0,1 vertices/2
vertices_edges_to_ugraph/3 visible/1 volatile/1 wait_for_input/3 white/2 whites/2 wildcard_match/2,3
with_mutex/2 with_tty_raw/1 working_directory/2 write/2 write_canonical/2 write_length/3 write_term/3
writef/1,2 writeln/2 writeq/2 xdigit/3 xdigits/3 xinteger/3
"""
FUNCTIONS_ELSEWHERE = """
acot/1 acoth/1 ceil/1 cot/1 cputime/0 denominator/1 erf/1 erfc/1 eval/1 getbit/2 lgamma/1 lsb/1 nexttoward/2
numerator/1 popcount/1 powm/3 random/1 random_float/0 rational/1 rationalize/1 rdiv/2 realtime/0 roundtoward/2
trunc/1
"""
CHARACTER_CLASSES_ELSEWHERE = """
code/1 decimal/0 end_of_file/0 print/0 prolog_atom_start/0 prolog_identifier_continue/0 prolog_symbol/0
prolog_var_start/0 width/1
"""


def is_absent(listed: str, name: str, arity: int) -> bool:
    found = re.search(rf"\s{re.escape(name)}/([0-9,]+)", listed)
    return found is not None and str(arity) in found[1].split(",")
