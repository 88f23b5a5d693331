% The count depends on the absence of the very fact that it gives.
on, aggregate_all(count, (item, ~counted), _) => counted.
item.

%> + on.
%  ! aggregate_loop
