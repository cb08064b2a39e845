-- The twin of maps.fpl, on Data.Map, which ships with GHC and is a weight-balanced tree too.

import Data.Map.Strict (Map)
import qualified Data.Map.Strict as Map

next :: Int -> Int
next seed = seed * 48271 `mod` 2147483647

visit :: Int -> Map Int Int -> Map Int Int
visit key counts = if count == 5 then Map.delete key counts else Map.insert key count counts
  where count = Map.findWithDefault 0 key counts + 1

tally :: Int -> Int -> Map Int Int -> Map Int Int
tally 0 _ counts = counts
tally n seed counts = tally (n - 1) (next seed) $! visit (seed `mod` 20000) counts

main :: IO ()
main = print [Map.size counts, sum (Map.keys counts), sum (Map.elems counts)]
  where counts = tally 700000 1 Map.empty
