-- The pooling percentages of a group add to 100%, or to a multiple of it where the group has several pools.
-- asset: company_statements
-- severity: warning
select
    min(company_code) as company_code,
    statement_year,
    format(
        'The pooling percentages of group {} add to {:g}%, not a multiple of 100%: {}.',
        group_code, round(sum(pooling_percent), 4),
        string_agg(format('company {} has {:g}%', company_code, pooling_percent), ', ' order by company_code)
    ) as message
from company_statements
where pooling_percent > 0 and group_code is not null and not combined
group by group_code, statement_year
-- Each percentage may be rounded to one decimal.
having abs(sum(pooling_percent) - 100 * greatest(round(sum(pooling_percent) / 100), 1)) > 0.051 * count(*)
