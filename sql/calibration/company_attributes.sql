-- The further columns of the companies file, such as a type of company. The latest record that gives a value stands.
-- grain: company_code, attribute
with cells as (
    select
        company_code,
        statement_year,
        unnest(map_entries(attributes::json::map (varchar, varchar)), max_depth := 2) -- noqa: AL03
    from declared_companies
    where attributes is not null
)

select
    company_code,
    key as attribute,
    first(value order by statement_year desc nulls last, value asc) as value
from cells
where value is not null
group by all
order by all
