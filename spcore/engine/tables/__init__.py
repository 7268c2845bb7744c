"""Cut tables: an exact method for any network that can be swept with a small boundary.

A design is valid if every cut carries the demand. Put the edges in order. After some of them, the
*boundary* is the vertices with edges both behind and ahead. All that matters about the levels
chosen so far is their cost and their *table*: for each way to put the boundary on the two sides of
a cut, the least capacity that they give such a cut. Notebook 08 explains the method.

Too many tables are left even when the dominated ones are dropped, so a pass keeps at most a *width*
of them in each layer, as the decision diagrams of Bergman, Cire, van Hoeve and Hooker (2016) do. A
*restricted* pass drops the rest, and finds real designs. A *relaxed* pass merges them, and proves
a bound.

- `order` puts the edges in order, and `diagram` lays out the cuts.
- `passes` makes one pass. Each of its steps is `branching` and then `thinning`.
- `layers` holds a pass's tables, and `signatures` compares them quickly.
- `closing` makes passes of growing width, for as long as `forecast` expects them to pay.
- `scenarios` does the same for many scenarios, with entries for the few that matter.
"""
