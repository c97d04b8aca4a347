% Unifies the sides of a list of equations, read from a file, and checks that they have become identical.
% It prints the CPU seconds of the unification, and the number of variables that it bound.

:- initialization(main, main).

main([File]) :-
    read_file_to_terms(File, [Equations], []),
    maplist(sides, Equations, Lefts, Rights),
    variable_count(Equations, All),
    statistics(cputime, Before),
    unify_with_occurs_check(Lefts, Rights),
    statistics(cputime, After),
    Lefts == Rights,
    variable_count(Equations, Free),
    Seconds is After - Before,
    Bound is All - Free,
    format("[~9f, ~d]~n", [Seconds, Bound]).

sides(Left = Right, Left, Right).

variable_count(Term, Count) :- term_variables(Term, Variables), length(Variables, Count).
