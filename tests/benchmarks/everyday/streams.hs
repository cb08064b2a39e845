-- The twin of streams.fpl.

every :: Int -> Int -> [Int]
every n step = n : every (n + step) step

merge :: [Int] -> [Int] -> [Int]
merge left@(x : xs) right@(y : ys) = case compare x y of
  LT -> x : merge xs right
  EQ -> x : merge xs ys
  GT -> y : merge left ys

without :: [Int] -> [Int] -> [Int]
without (x : xs) right@(y : ys) = if x < y then x : without xs right else without xs ys

composites :: [Int] -> [Int]
composites (p : ps) = p * p : merge (every (p * p + 2 * p) (2 * p)) (composites ps)

oddPrimes :: Int -> [Int]
oddPrimes first = first : without (every (first + 2) 2) (composites (oddPrimes first))

gaps :: [Int] -> [Int]
gaps (a : rest@(b : _)) = b - a : gaps rest

main :: IO ()
main = print (maximum (take 200000 (gaps (oddPrimes 3))))
