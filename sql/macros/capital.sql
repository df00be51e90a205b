-- A factor as a charge on a dollar of reserves or of premium, after investment income.
create macro charge_after_income(risk, factor, adjustment, expense_ratio) as
case when risk = 'reserve' then (1 + factor) * adjustment - 1 else factor * adjustment + expense_ratio - 1 end;

-- The formula gives half weight to a company's own experience: its average over the industry's.
create macro own_experience_factor(factor, relativity) as factor * (1 + relativity) / 2;

-- The charge on a dollar of a company's volume, which is never below 0.
create macro charge_rate_of(risk, company_factor, adjustment, expense_ratio) as
case
    when charge_after_income(risk, company_factor, adjustment, expense_ratio) < 0 then 0
    else charge_after_income(risk, company_factor, adjustment, expense_ratio)
end;

-- The factor nearest to this one whose charge is within the limits. GREATEST and LEAST pass over a limit that is null.
create macro limited_factor_of(factor, lowest, highest) as
case when factor is not null then greatest(least(factor, highest), lowest) end;

-- A company's own loss ratio, from a list of its years' premium and incurred.
create macro own_loss_ratio_of(years) as
list_aggregate(list_sort([least(each_year.incurred / each_year.premium, 3) for each_year in years]), 'avg');

-- Why two sets of factors cannot be compared, and what would mend it.
create macro basis_gap(risk, lacking, having_it) as
case
    when risk = 'premium'
        then
            lacking || ' leaves out adjusting and other expense, unlike ' || having_it
            || '. The study''s expense_load setting makes them comparable.'
    else
        lacking || ' sees no development past 120 months, unlike ' || having_it
        || '. No setting adds it: it takes statements with Prior rows.'
end;
