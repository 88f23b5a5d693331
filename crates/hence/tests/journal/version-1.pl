% version-1.db was made from this file and version-1.ops, by these lines of `hence watch`:
%   + night.   - night.   :- remove(flies(emu)).   ? kin(ann, _).   :- pfcHalt.   + guest(cy).
:- op(700, xfx, likes), priority(greet, 3).
ann likes tea. size(123456789012345678901234567890, -1.5, "text"). any(_). even(N)/(N mod 2 =:= 0).
bird(pip). bird(emu). bird(X) => flies(X).
~night => day.
~day => night.
greet :::: guest(G) => {write(hello(G))}, greeted(G), {lamp(G)}, (gift(X) => thanked(G, X)).
lamp(G) :- write(on(G)).
pfcUndo(lamp(G), write(off(G))).
guest(ann). guest(bob).
guest(G), ! => first(G).
bird(pip), {findall(G, guest(G), Gs)} => watched(Gs).
parent(ann, bob). kin(X, Y) <= parent(X, Y).
fever cf 0.8. fever => ill cf 0.5.
