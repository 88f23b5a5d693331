% Calling a goal on the items of lists, and lambdas.

maplist(Goal, As) :- mapped(As, Goal).
maplist(Goal, As, Bs) :- mapped(As, Bs, Goal).
maplist(Goal, As, Bs, Cs) :- mapped(As, Bs, Cs, Goal).
maplist(Goal, As, Bs, Cs, Ds) :- mapped(As, Bs, Cs, Ds, Goal).
maplist(Goal, As, Bs, Cs, Ds, Es) :- mapped(As, Bs, Cs, Ds, Es, Goal).
maplist(Goal, As, Bs, Cs, Ds, Es, Fs) :- mapped(As, Bs, Cs, Ds, Es, Fs, Goal).

mapped([], _).
mapped([A|As], Goal) :- call(Goal, A), mapped(As, Goal).
mapped([], [], _).
mapped([A|As], [B|Bs], Goal) :- call(Goal, A, B), mapped(As, Bs, Goal).
mapped([], [], [], _).
mapped([A|As], [B|Bs], [C|Cs], Goal) :- call(Goal, A, B, C), mapped(As, Bs, Cs, Goal).
mapped([], [], [], [], _).
mapped([A|As], [B|Bs], [C|Cs], [D|Ds], Goal) :-
    call(Goal, A, B, C, D), mapped(As, Bs, Cs, Ds, Goal).
mapped([], [], [], [], [], _).
mapped([A|As], [B|Bs], [C|Cs], [D|Ds], [E|Es], Goal) :-
    call(Goal, A, B, C, D, E), mapped(As, Bs, Cs, Ds, Es, Goal).
mapped([], [], [], [], [], [], _).
mapped([A|As], [B|Bs], [C|Cs], [D|Ds], [E|Es], [F|Fs], Goal) :-
    call(Goal, A, B, C, D, E, F), mapped(As, Bs, Cs, Ds, Es, Fs, Goal).

foldl(Goal, As, Start, End) :- folded(As, Goal, Start, End).
foldl(Goal, As, Bs, Start, End) :- folded(As, Bs, Goal, Start, End).
foldl(Goal, As, Bs, Cs, Start, End) :- folded(As, Bs, Cs, Goal, Start, End).

folded([], _, End, End).
folded([A|As], Goal, Start, End) :-
    call(Goal, A, Start, Next), folded(As, Goal, Next, End).
folded([], [], _, End, End).
folded([A|As], [B|Bs], Goal, Start, End) :-
    call(Goal, A, B, Start, Next), folded(As, Bs, Goal, Next, End).
folded([], [], [], _, End, End).
folded([A|As], [B|Bs], [C|Cs], Goal, Start, End) :-
    call(Goal, A, B, C, Start, Next), folded(As, Bs, Cs, Goal, Next, End).

include(Goal, Items, Passed) :- partitioned(Items, Goal, Passed, _).
exclude(Goal, Items, Failed) :- partitioned(Items, Goal, _, Failed).
partition(Goal, Items, Passed, Failed) :- partitioned(Items, Goal, Passed, Failed).

partitioned([], _, [], []).
partitioned([Item|Items], Goal, Passed, Failed) :-
    (   call(Goal, Item) -> Passed = [Item|Rest], partitioned(Items, Goal, Rest, Failed)
    ;   Failed = [Item|Rest], partitioned(Items, Goal, Passed, Rest)
    ).

partition(Goal, Items, Less, Equal, Greater) :- ranked(Items, Goal, Less, Equal, Greater).

ranked([], _, [], [], []).
ranked([Item|Items], Goal, Less, Equal, Greater) :-
    call(Goal, Item, Order),
    (   Order == (<) -> Less = [Item|Rest], ranked(Items, Goal, Rest, Equal, Greater)
    ;   Order == (=) -> Equal = [Item|Rest], ranked(Items, Goal, Less, Rest, Greater)
    ;   Order == (>) -> Greater = [Item|Rest], ranked(Items, Goal, Less, Equal, Rest)
    ;   domain_error(order, Order)
    ).

convlist(Goal, Items, Results) :- converted(Items, Goal, Results).
converted([], _, []).
converted([Item|Items], Goal, Results) :-
    ( call(Goal, Item, Result) -> Results = [Result|Rest] ; Results = Rest ),
    converted(Items, Goal, Rest).

map_list_to_pairs(Goal, Items, Pairs) :- mapped(Items, Keys, Goal), pairs_keys_values(Pairs, Keys, Items).

% A merge sort. Of two items that compare as equal, the later is dropped.
predsort(Goal, List, Sorted) :- length(List, Length), sorted_front(Length, Goal, List, _, Found), !, Sorted = Found.

sorted_front(0, _, Rest, Rest, []) :- !.
sorted_front(1, _, [Item|Rest], Rest, [Item]) :- !.
sorted_front(Length, Goal, List, Rest, Sorted) :-
    Half is Length // 2, Other is Length - Half,
    sorted_front(Half, Goal, List, Middle, Xs),
    sorted_front(Other, Goal, Middle, Rest, Ys),
    merged_by(Xs, Ys, Goal, Sorted).

merged_by([], Ys, _, Ys).
merged_by([X|Xs], Others, Goal, Sorted) :-
    (   Others = [Y|Ys] -> call(Goal, Order, X, Y), merged_by(Order, X, Xs, Y, Ys, Goal, Sorted)
    ;   Sorted = [X|Xs]
    ).

merged_by(<, X, Xs, Y, Ys, Goal, [X|Sorted]) :- merged_by(Xs, [Y|Ys], Goal, Sorted).
merged_by(=, X, Xs, _, Ys, Goal, Sorted) :- merged_by([X|Xs], Ys, Goal, Sorted).
merged_by(>, X, Xs, Y, Ys, Goal, [Y|Sorted]) :- merged_by([X|Xs], Ys, Goal, Sorted).

'>>'(Parameters, Body) :- lambda(Parameters, Body, []).
'>>'(Parameters, Body, A) :- lambda(Parameters, Body, [A]).
'>>'(Parameters, Body, A, B) :- lambda(Parameters, Body, [A, B]).
'>>'(Parameters, Body, A, B, C) :- lambda(Parameters, Body, [A, B, C]).
'>>'(Parameters, Body, A, B, C, D) :- lambda(Parameters, Body, [A, B, C, D]).
'>>'(Parameters, Body, A, B, C, D, E) :- lambda(Parameters, Body, [A, B, C, D, E]).
'>>'(Parameters, Body, A, B, C, D, E, F) :- lambda(Parameters, Body, [A, B, C, D, E, F]).

% Each call works on a copy, which shares only the variables of Free in Free/Parameters.
lambda(Head, Body, Args) :-
    (   nonvar(Head), Head = Free/Parameters -> true
    ;   Parameters = Head, Free = []
    ),
    must_be(list, Parameters),
    copy_term(Free-Parameters-Body, Free-Copies-Goal),
    (   same_length(Copies, Bound), append(Bound, Extra, Args) -> Copies = Bound, apply(Goal, Extra)
    ;   domain_error(lambda_parameters, Head>>Body)
    ).
