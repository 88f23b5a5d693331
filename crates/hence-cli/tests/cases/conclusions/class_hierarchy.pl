subclass(Sub,Super) => {P =.. [Sub,X], Q =.. [Super,X]}, (P => Q).
subclass(cat,pet). subclass(pet,animal).

%> + cat(tom).
%  + animal(tom)
%  + cat(tom)
%  + pet(tom)
%> + subclass(animal,cat).
%  + subclass(animal,cat)
%> - cat(tom).
%  - animal(tom)
%  - cat(tom)
%  - pet(tom)
