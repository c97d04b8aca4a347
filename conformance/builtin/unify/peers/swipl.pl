% Answers unification problems, one a line, with unify_with_occurs_check/2 and clpq.
% Terms travel in postfix in both directions, so that neither side's reader meets deep nesting.

:- initialization(serve, main).

serve :-
    repeat,
    read_term(Request, [double_quotes(string)]),
    (   Request == end_of_file
    ->  !
    ;   once(answer(Request)), nl, flush_output, fail
    ).

answer(problem(Variables, Postfix)) :-
    foldl(build, Postfix, [], [Written, Right, Left]),
    compound_name_arguments(Written, _, Constraints),
    (   constrain(Constraints, unify_with_occurs_check(Left, Right), Variables, Results, Remaining)
    ->  append(Results, [Remaining], Terms),
        Values =.. [values|Terms],
        write('[["start"]'), write_shared(Values), write(']')
    ;   write(null)
    ).

% The equations go first, because clpq raises an error where a constrained variable meets what is no number.
constrain([], Unify, Variables, Variables, []) :- !, call(Unify).
constrain(Constraints, Unify, Variables, Results, Remaining) :-
    (   current_predicate(clpq:entailed/1) -> true ; use_module(library(clpq), [])   ),
    term_variables(Constraints, Constrained),
    call(Unify),
    forall(member(Value, Constrained), (var(Value) ; rational(Value))),
    maplist(post, Constraints),
    term_variables(Variables, Free),
    copy_term_nat(Variables-Free, Results-Copies),
    clpq:dump(Free, Copies, Remaining).

post(Constraint) :- clpq:'{}'(Constraint).

build(leaf(Term), Stack, [Term|Stack]).
build(compound(Name, Arity), Stack, [Term|Rest]) :-
    pop(Arity, Stack, Args, Rest),
    compound_name_arguments(Term, Name, Args).
build(object(Keys), Stack, [Dict|Rest]) :-
    length(Keys, Count),
    pop(Count, Stack, Values, Rest),
    pairs_keys_values(Pairs, Keys, Values),
    dict_pairs(Dict, object, Pairs).

pop(Count, Stack, Items, Rest) :-
    length(Reversed, Count),
    append(Reversed, Rest, Stack),
    reverse(Reversed, Items).

% A subterm that is shared in memory is written once and then referred to, or the text could be exponential.
write_shared(Values) :-
    '$factorize_term'(Values, Skeleton, Shared),
    maplist(hide, Shared),
    nb_setval(names, 0),
    Skeleton =.. [_|Terms],
    maplist(emit, Terms).

hide(Variable = Term) :- put_attr(Variable, hidden, Term).

emit(Term) :- var(Term), get_attr(Term, name, Name), !, format(',["again",~d]', [Name]).
emit(Term) :- var(Term), !,
    (   get_attr(Term, hidden, Hidden) -> emit(Hidden) ; write(',["variable"]')   ),
    nb_getval(names, Name), Next is Name + 1, nb_setval(names, Next),
    put_attr(Term, name, Name),
    write(',["keep"]').
emit(Term) :- integer(Term), !, format(',["integer",~d]', [Term]).
emit(Term) :- rational(Term, Above, Below), !, format(',["rational",~d,~d]', [Above, Below]).
emit(Term) :- float(Term), !, format(',["float","~17e"]', [Term]).
emit(Term) :- string(Term), !, string_codes(Term, Codes), format(',["string",~w]', [Codes]).
emit([]) :- !, write(',["nil"]').
emit(Term) :- atom(Term), !, atom_codes(Term, Codes), format(',["atom",~w]', [Codes]).
emit(Term) :- is_dict(Term), !,
    dict_pairs(Term, _, Pairs), pairs_keys_values(Pairs, Keys, Values),
    maplist(emit, Values), maplist(atom_codes, Keys, Codes),
    format(',["object",~w]', [Codes]).
emit(Term) :-
    compound_name_arguments(Term, Name, Args), length(Args, Arity),
    maplist(emit, Args), atom_codes(Name, Codes),
    format(',["compound",~w,~d]', [Codes, Arity]).
