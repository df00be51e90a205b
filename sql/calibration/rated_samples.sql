-- Each sample's factor, and whether it is fragile: it rests on under 20 entities or under 8 years, or one entity moves
-- it by over 0.05. This is the one place where that is decided.
-- grain: risk, study, lob, attribute, value
-- kind: view
with support as (
    select
        risk,
        study,
        lob,
        attribute,
        value,
        percentile,
        points,
        whole_factor as factor,
        count(*) filter (where kind = 'entity') as entities,
        count(*) filter (where kind = 'year') as years,
        first(left_out order by abs(change) desc nulls last, left_out asc) filter (where kind = 'entity') as mover,
        first(change order by abs(change) desc nulls last, left_out asc) filter (where kind = 'entity') as move
    from left_out_factors
    group by all
),

judged as (
    select
        *,
        concat_ws(
            '; ',
            case when entities = 1 then 'only 1 entity' when entities < 20 then 'only ' || entities || ' entities' end,
            case when years = 1 then 'only 1 year' when years < 8 then 'only ' || years || ' years' end,
            case when round(abs(move), 9) > 0.05 then printf('leaving out entity %s moves it by %+.3f', mover, move) end
        ) as weaknesses
    from support
)

select
    * exclude (mover, move, weaknesses),
    weaknesses <> '' as fragile,
    nullif(weaknesses, '') as fragile_reason
from judged
