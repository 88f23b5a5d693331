% Lists and pairs. A helper takes the list first, so that indexing leaves no choice point.

member(Item, [First|Rest]) :- member_of(Rest, First, Item).
member_of(_, Item, Item).
member_of([Next|Rest], _, Item) :- member_of(Rest, Next, Item).

memberchk(Item, List) :- member(Item, List), !.

append([], Back, Back).
append([Item|Front], Back, [Item|Whole]) :- append(Front, Back, Whole).

append(Lists, Whole) :- must_be(list, Lists), concatenated(Lists, Whole).
concatenated([], []).
concatenated([List|Lists], Whole) :- append(List, Rest, Whole), concatenated(Lists, Rest).

prefix(Front, Whole) :- append(Front, _, Whole).

% The last argument runs along the result, which ends the search when only that is known.
reverse(List, Reversed) :- reversed(List, [], Reversed, Reversed).
reversed([], Reversed, Reversed, []).
reversed([Item|Items], Done, Reversed, [_|Room]) :- reversed(Items, [Item|Done], Reversed, Room).

same_length([], []).
same_length([_|Xs], [_|Ys]) :- same_length(Xs, Ys).

proper_length(List, Length) :- is_list(List), length(List, Length).

nth0(Index, List, Item) :- nth(Index, 0, List, Item).
nth1(Index, List, Item) :- nth(Index, 1, List, Item).
nth(Index, Base, List, Item) :- var(Index), !, List = [First|Rest], numbered(Rest, First, Base, Index, Item).
nth(Index, Base, List, Item) :-
    must_be(integer, Index), Skip is Index - Base, Skip >= 0, item_after(Skip, List, Item).

numbered(_, Item, Index, Index, Item).
numbered([Next|Rest], _, Here, Index, Item) :- There is Here + 1, numbered(Rest, Next, There, Index, Item).

item_after(Skip, [First|Rest], Item) :-
    ( Skip =:= 0 -> Item = First ; Left is Skip - 1, item_after(Left, Rest, Item) ).

nth0(Index, List, Item, Rest) :- nth(Index, 0, List, Item, Rest).
nth1(Index, List, Item, Rest) :- nth(Index, 1, List, Item, Rest).
nth(Index, Base, List, Item, Rest) :-
    (   var(Index) -> numbered_selection(List, Rest, Base, Index, Item)
    ;   must_be(nonneg, Index), Skip is Index - Base, Skip >= 0, length(Front, Skip),
        append(Front, [Item|Back], List), append(Front, Back, Rest)
    ).

numbered_selection([Item|Rest], Rest, Index, Index, Item).
numbered_selection([Other|Items], [Other|Rest], Here, Index, Item) :-
    There is Here + 1, numbered_selection(Items, Rest, There, Index, Item).

last([First|Rest], Last) :- last_of(Rest, First, Last).
last_of([], Last, Last).
last_of([Next|Rest], _, Last) :- last_of(Rest, Next, Last).

nextto(Left, Right, List) :- append(_, [Left, Right|_], List).

select(Item, [First|Items], Rest) :- selected(Items, First, Item, Rest).
selected(Rest, Item, Item, Rest).
selected([Next|Items], Other, Item, [Other|Rest]) :- selected(Items, Next, Item, Rest).

select(Old, [Old|Rest], New, [New|Rest]).
select(Old, [Other|Olds], New, [Other|News]) :- select(Old, Olds, New, News).

selectchk(Item, List, Rest) :- select(Item, List, Found), !, Rest = Found.
selectchk(Old, Olds, New, News) :- select(Old, Olds, New, News), !.

permutation(List, Permuted) :-
    ( is_list(Permuted) -> same_length(Permuted, List) ; same_length(List, Permuted) ),
    permuted(List, Permuted).
permuted([], []).
permuted([X|Xs], [Item|Items]) :- selected(Xs, X, Item, Rest), permuted(Rest, Items).

flatten(Nested, Flat) :- leaves(Nested, Leaves, []), Flat = Leaves.
leaves(Term, Leaves, Tail) :-
    (   Term == [] -> Leaves = Tail
    ;   nonvar(Term), Term = [First|Rest] -> leaves(First, Leaves, Middle), leaves(Rest, Middle, Tail)
    ;   Leaves = [Term|Tail]
    ).

delete([], _, []).
delete([Item|Items], Unwanted, Kept) :-
    ( Item \= Unwanted -> Kept = [Item|Rest] ; Kept = Rest ),
    delete(Items, Unwanted, Rest).

numlist(Low, High, List) :- must_be(integer, Low), must_be(integer, High), Low =< High, counted(Low, High, List).
counted(Low, High, [Low|Rest]) :- ( Low =:= High -> Rest = [] ; Next is Low + 1, counted(Next, High, Rest) ).

sum_list(Numbers, Sum) :- summed(Numbers, 0, Sum).
sumlist(Numbers, Sum) :- summed(Numbers, 0, Sum).
summed([], Sum, Sum).
summed([X|Xs], Sum0, Sum) :- Sum1 is Sum0 + X, summed(Xs, Sum1, Sum).

max_list([X|Xs], Max) :- greatest(Xs, X, Max).
greatest([], Max, Max).
greatest([X|Xs], Max0, Max) :- Max1 is max(Max0, X), greatest(Xs, Max1, Max).

min_list([X|Xs], Min) :- least(Xs, X, Min).
least([], Min, Min).
least([X|Xs], Min0, Min) :- Min1 is min(Min0, X), least(Xs, Min1, Min).

max_member(Max, List) :- sort(0, @>=, List, [Max|_]).
min_member(Min, List) :- msort(List, [Min|_]).

clumped([], []).
clumped([Item|Items], [Item-Count|Runs]) :- run(Items, Item, 1, Count, Rest), clumped(Rest, Runs).
run(Items, Item, Count0, Count, Rest) :-
    (   Items = [Next|Others], Next == Item -> Count1 is Count0 + 1, run(Others, Item, Count1, Count, Rest)
    ;   Count = Count0, Rest = Items
    ).

pairs_keys_values(Pairs, Keys, Values) :-
    ( var(Pairs), is_list(Keys) -> same_length(Keys, Pairs) ; true ),
    zipped(Pairs, Keys, Values).
pairs_keys(Pairs, Keys) :- pairs_keys_values(Pairs, Keys, _).
pairs_values(Pairs, Values) :- pairs_keys_values(Pairs, _, Values).
zipped([], [], []).
zipped([Key-Value|Pairs], [Key|Keys], [Value|Values]) :- zipped(Pairs, Keys, Values).

transpose_pairs(Pairs, Transposed) :-
    zipped(Pairs, Keys, Values), zipped(Flipped, Values, Keys), !, keysort(Flipped, Transposed).

group_pairs_by_key([], []).
group_pairs_by_key([Key-Value|Pairs], [Key-[Value|Values]|Groups]) :-
    values_of_key(Pairs, Key, Values, Rest),
    group_pairs_by_key(Rest, Groups).
values_of_key(Pairs, Key, Values, Rest) :-
    (   Pairs = [Next-Value|Others], Next == Key -> Values = [Value|More], values_of_key(Others, Key, More, Rest)
    ;   Values = [], Rest = Pairs
    ).
